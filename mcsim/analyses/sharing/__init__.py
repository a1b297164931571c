"""Does this interference break that link's criteria?"""
