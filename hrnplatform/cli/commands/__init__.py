"""One thin module for each command: parse, call, print. Heavy imports wait until the call."""
