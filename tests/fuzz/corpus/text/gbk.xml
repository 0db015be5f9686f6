<?xml version="1.0" encoding="GBK"?>
<a>北京</a>