"""The ways in which solving can fail. Messages are written for the user."""


class RoutingError(Exception):
    """The base of this package's errors."""


class BadProblem(RoutingError, ValueError):
    """The problem contradicts itself, or the chosen engine cannot express it."""


class Impossible(RoutingError):
    """It is proven that no plan keeps the rules."""


class NoPlanFound(RoutingError):
    """No plan was found in the time allowed, though one may exist."""
