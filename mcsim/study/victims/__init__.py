"""Judge many victims of the same interferers: the links of a table, or the sites of a map."""
