"""Pictures of a design: the report page, the SVG map, the notebook display and the sweep page."""
