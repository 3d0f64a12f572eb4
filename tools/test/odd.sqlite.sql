-- As after an import from CSV: values that are not of their column's type, and columns without one.
CREATE TABLE imported (n integer, day date, price decimal(6,2), anything, shape GEOMETRY, hen_id integer REFERENCES hens,
  lost integer REFERENCES nowhere, shouted uuid);
INSERT INTO imported VALUES ('n/a', '03/01/2024', 1.005, x'00ff', 'POINT(1 2)', '', NULL,
  '0F8FAD5B-D9CB-469F-A165-70867728950E');
