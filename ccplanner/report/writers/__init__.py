"""A thin writer for each format. Each loads its library only when used."""
