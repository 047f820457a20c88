"""The far ends of the interoperability tests. They share no code with lineid."""
