"""How an input is described, parsed and checked, and the inputs that every design shares."""
