INSERT INTO stock VALUES ('bolt', 120), ('nut', 80), ('washer', 7);
