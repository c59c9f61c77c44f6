"""The five published systems. Each has a module or a folder named for its paper."""
