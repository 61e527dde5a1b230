"""Files and signals: what the other packages need of the operating system."""
