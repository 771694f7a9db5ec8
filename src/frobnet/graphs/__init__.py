"""From the objects and tables that users have to labelled 0/1 graphs."""
