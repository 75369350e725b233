mod caller;
mod headers;
mod legacy_layouts;
mod linux_layouts;
mod manual;
mod properties;
mod reference;
mod tables;
