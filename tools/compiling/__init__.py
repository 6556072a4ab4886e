"""The optional compiled build: the same source, through mypyc."""
