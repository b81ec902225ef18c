"""Reports, with tables and labelled lines among prose -> a grid."""
