"""What the web server does besides running the screens: guarding, uploads and downloads."""
