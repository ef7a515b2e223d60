"""Compiled code on disk. The cache only saves time, so nothing that is wrong with it may stop a run."""
