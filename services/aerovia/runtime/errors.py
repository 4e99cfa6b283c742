"""Reasons for which a service does not start, or cannot go on."""


class SettingError(Exception):
    """A flag, variable or file that the operator gave is wrong."""


class StartError(Exception):
    """The settings are sound, but the machine or another service is in the way."""
