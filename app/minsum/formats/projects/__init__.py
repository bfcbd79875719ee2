"""Microsoft Project XML (MSPDI), which most planning tools can export. Start at `project_xml`."""
