"""How a ring's links run over listed ducts. `router.Router` is the entry."""
