from gateway.harness.command import main

main()
