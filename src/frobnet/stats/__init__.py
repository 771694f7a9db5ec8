"""Statistics on arrays. Nothing here touches a file."""
