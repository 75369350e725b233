//! Console ioctl numbers and layouts, decoded to typed requests.
