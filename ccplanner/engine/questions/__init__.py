"""The five questions. Each holds what it is given, and has its own kinds of answer."""
