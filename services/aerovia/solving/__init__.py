"""What every solver is handed and hands back."""
