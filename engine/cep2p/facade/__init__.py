"""All that the window may import from the engine. Unlike `cep2p` itself, this may change with it."""
