"""Fleet tables: cells, headings and numbers as people write them."""
