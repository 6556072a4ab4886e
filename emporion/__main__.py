from emporion.cli.main import main

main()
