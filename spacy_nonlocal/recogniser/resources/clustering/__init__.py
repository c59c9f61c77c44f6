"""Word clusters, learnt by co-clustering words with their neighbours."""
