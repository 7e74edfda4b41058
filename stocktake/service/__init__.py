"""Private: the work that runs unattended. Nothing here imports Prefect."""
