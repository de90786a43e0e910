"""An office that pays at random, and an account of it that is kept from its files alone."""
