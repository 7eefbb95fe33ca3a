"""The `cep2p` command."""
