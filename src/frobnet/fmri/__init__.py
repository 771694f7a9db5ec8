"""From regional time series to graphs, communities and tests. Nothing here touches a file."""
