"""Networks, options and designs, and the one definition of cost and validity."""
