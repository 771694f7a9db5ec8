"""Full-size checks that the tests hold their level. `make validate` runs them."""
