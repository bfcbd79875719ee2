"""List scheduling: a whole schedule from a priority for each job."""
