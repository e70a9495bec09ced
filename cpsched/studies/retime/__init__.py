"""An edited plan, timed again under every rule."""
