"""Users' files into tidy, typed frames."""
