"""From text, objects or functions to configured parts."""
