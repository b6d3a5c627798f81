"""What a visitor takes away: tables, scripts, model files and QR codes."""
