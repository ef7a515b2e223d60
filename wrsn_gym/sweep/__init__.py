"""Comparing policies on many seeds: in this process, in local ones, or on a cluster; resumable from a folder."""
