"""Plans that leave some demand unserved, for when there is no valid one."""
