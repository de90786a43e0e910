"""The adjustment rules and their mathematics: arrays in, arrays out."""
