"""Plans as a user asks for them: from names and files to a table and a folder.

The planner itself is `control_room.planning`.
"""
