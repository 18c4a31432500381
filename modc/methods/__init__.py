"""The library: functions from a problem and its settings to a result with its warnings. A folder per method."""
