"""How an answer moves when its inputs do."""
