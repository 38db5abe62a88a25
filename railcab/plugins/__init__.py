"""Users' own controllers.

Code comes only from what the user hands over: a file, a class or an installed package. A scenario or a
setup message holds a controller's name, which chooses among those and is never read as a path or a module.
"""

from railcab.plugins.registry import Given, Plugins, active_plugins, load_plugins

__all__ = ["Given", "Plugins", "active_plugins", "load_plugins"]
