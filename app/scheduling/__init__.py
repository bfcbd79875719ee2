"""The import paths of earlier releases. Each module is that of `minsum.scheduling` itself."""
