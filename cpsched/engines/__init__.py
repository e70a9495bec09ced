"""Everything that optimises. An engine sees a `Problem` and knows nothing of names, dates or files."""
