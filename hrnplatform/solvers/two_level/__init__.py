"""What the `2ec` and mesh families share: their instance, layouts, homing variables and search driver."""
