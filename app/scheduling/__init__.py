"""The import paths of earlier releases. Each is another name for a module of `minsum`."""
