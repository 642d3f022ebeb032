"""What a finished forecast is asked: its history in normal weather, its revenue, its overlaps, and why it changed."""
