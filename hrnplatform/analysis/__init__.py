"""Evidence about a design: failures, availability, the bill of materials and differences."""
