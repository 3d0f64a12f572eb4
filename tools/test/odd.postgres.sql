CREATE TYPE mood AS ENUM ('sad', 'it''s "ok"', 'default', '1st');
CREATE DOMAIN code AS varchar(3);
CREATE TYPE pair AS (a integer, b text);
CREATE TABLE nothing ();
CREATE TABLE imported (id uuid PRIMARY KEY, mood mood NOT NULL DEFAULT 'sad', moods mood[], tags text[], holes integer[],
  code code, doc jsonb, at timestamptz, address inet, addresses inet[], span interval, lunch time, spot point, cost money,
  huge numeric(60,2), words tsvector, range int4range, pair pair, bits bit(3), letter char(2), object oid, page xml);
INSERT INTO imported VALUES (gen_random_uuid(), 'it''s "ok"', '{sad,1st}', '{a,b}', '{1,NULL}', 'abc', '{"a": 1}', now(),
  '10.0.0.1', '{10.0.0.1}', '1 day', '12:00', '(1,2)', 1.5, 1e50, 'a b', '[1,3)', '(1,x)', '101', 'a', 7, '<a/>');
