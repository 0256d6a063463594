"""Parts that know nothing of the open study, for any workspace to use."""
