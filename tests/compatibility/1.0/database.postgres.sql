
SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

CREATE FUNCTION public.keep_fn() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
  RAISE EXCEPTION USING ERRCODE = 'check_violation', MESSAGE = 'notes stay';
  RETURN CASE WHEN TG_OP = 'DELETE' THEN OLD ELSE NEW END;
END $$;

SET default_tablespace = '';

SET default_table_access_method = heap;

CREATE TABLE public.notes (
    id bigint NOT NULL,
    sample_id bigint,
    body character varying(80) DEFAULT 'none'::character varying,
    created_at timestamp(6) without time zone NOT NULL,
    updated_at timestamp(6) without time zone NOT NULL,
    CONSTRAINT chk_ac18573a CHECK (((body)::text <> ''::text))
);

CREATE VIEW public.bodies AS
 SELECT notes.body
   FROM public.notes;

CREATE TABLE public.extras (
    id bigint NOT NULL
);

CREATE SEQUENCE public.extras_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

ALTER SEQUENCE public.extras_id_seq OWNED BY public.extras.id;

CREATE SEQUENCE public.notes_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

ALTER SEQUENCE public.notes_id_seq OWNED BY public.notes.id;

CREATE TABLE public.samples (
    id bigint NOT NULL,
    tiny smallint NOT NULL,
    small smallint NOT NULL,
    medium integer NOT NULL,
    large bigint NOT NULL,
    "natural" bigint NOT NULL,
    flag boolean NOT NULL,
    single real NOT NULL,
    "real" double precision NOT NULL,
    text text NOT NULL,
    blob bytea NOT NULL,
    price numeric(10,2) NOT NULL,
    wide numeric(38,4) NOT NULL,
    at timestamp(6) without time zone NOT NULL,
    day date NOT NULL,
    uuid uuid NOT NULL,
    json jsonb NOT NULL,
    level integer NOT NULL,
    reply character varying NOT NULL,
    point text NOT NULL,
    maybe integer,
    flags boolean[] NOT NULL,
    numbers integer[] NOT NULL,
    reals double precision[] NOT NULL,
    texts text[] NOT NULL,
    blobs bytea[] NOT NULL,
    prices numeric(10,2)[] NOT NULL,
    times timestamp(6) without time zone[] NOT NULL,
    days date[] NOT NULL,
    uuids uuid[] NOT NULL,
    jsons jsonb[] NOT NULL,
    replies text[] NOT NULL,
    as_json jsonb NOT NULL,
    as_yaml text NOT NULL,
    as_symbols text NOT NULL
);

CREATE SEQUENCE public.samples_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

ALTER SEQUENCE public.samples_id_seq OWNED BY public.samples.id;

CREATE TABLE public.schema_migration_steps (
    version text NOT NULL,
    step text NOT NULL
);

CREATE TABLE public.schema_migrations (
    version character varying NOT NULL
);

ALTER TABLE ONLY public.extras ALTER COLUMN id SET DEFAULT nextval('public.extras_id_seq'::regclass);

ALTER TABLE ONLY public.notes ALTER COLUMN id SET DEFAULT nextval('public.notes_id_seq'::regclass);

ALTER TABLE ONLY public.samples ALTER COLUMN id SET DEFAULT nextval('public.samples_id_seq'::regclass);

INSERT INTO public.samples VALUES (1, 1, 2, 3, 4, 5, true, 0.1, 0.1, 'it''s "é" \ 🎵
', '\x0027ff', 1.99, 12345678901.2345, '2024-03-01 12:00:00.25', '2024-03-01', '0123abcd-4567-4def-8901-23456789abcd', '{"a": [1, "é", null]}', 7, 'created', '1,-2', 0, '{t,f}', '{1,NULL,-3}', '{0.1,Infinity,-Infinity}', '{"","a,\"b\"\\
","NULL",é}', '{"\\x0027ff","\\x"}', '{1.50,-2.00}', '{"2024-03-01 12:00:00","2024-03-01 12:00:00.000001"}', '{2024-03-01}', '{0123abcd-4567-4def-8901-23456789abcd}', '{"{\"a\": [1, \"é\", null]}"}', '{missing}', '{"rate": "1.50", "since": "2024-03-01", "theme": "dark", "pinned": [1, 2]}', '---
theme: ''true''
pinned:
- 1
- 2
since: 2024-03-01
rate: !ruby/object:BigDecimal 0:1.50
', '---
:theme: ''a: b''
:pinned:
- 1
- 2
:since: 2024-03-01
:rate: !ruby/object:BigDecimal 0:1.50
');
INSERT INTO public.samples VALUES (2, -128, 32767, -2147483648, -9223372036854775808, 9223372036854775807, false, 3.4028235e+38, '-Infinity', '007', '\x', -99999999.00, 9223372036854775807.0000, '9999-12-31 23:59:59.999999', '0001-01-01', '00000000-0000-0000-0000-000000000000', 'null', 0, 'missing', '0,0', NULL, '{}', '{}', '{}', '{}', '{}', '{}', '{"1969-12-31 23:59:59.999999"}', '{}', '{}', '{}', '{}', '{"rate": "0.00", "since": null, "theme": "", "pinned": []}', '---
theme: ''''
pinned: []
since:
rate: !ruby/object:BigDecimal 0:0.00
', '---
:theme: ''''
:pinned: []
:since:
:rate: !ruby/object:BigDecimal 0:0.00
');
INSERT INTO public.samples VALUES (3, 0, 0, 0, 0, 0, false, 0, 0, '', '\x', 0.00, 0.0000, '1970-01-01 00:00:00', '1970-01-01', '00000000-0000-0000-0000-000000000000', 'null', 0, 'ok', '0,0', NULL, '{}', '{}', '{}', '{}', '{}', '{}', '{}', '{}', '{}', '{}', '{}', '{"rate": "0.00", "since": null, "theme": "", "pinned": []}', '---
theme: ''''
pinned: []
since:
rate: !ruby/object:BigDecimal 0:0.00
', '---
:theme: ''''
:pinned: []
:since:
:rate: !ruby/object:BigDecimal 0:0.00
');

INSERT INTO public.schema_migration_steps VALUES ('20260103000000', 'done up 1 create_table("extras")');
INSERT INTO public.schema_migration_steps VALUES ('20260103000000', 'began up 1 run(code)');

INSERT INTO public.schema_migrations VALUES ('20260101000000');
INSERT INTO public.schema_migrations VALUES ('20260102000000');

SELECT pg_catalog.setval('public.extras_id_seq', 1, false);

SELECT pg_catalog.setval('public.notes_id_seq', 1, false);

SELECT pg_catalog.setval('public.samples_id_seq', 1, false);

ALTER TABLE ONLY public.extras
    ADD CONSTRAINT extras_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.notes
    ADD CONSTRAINT notes_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.samples
    ADD CONSTRAINT samples_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.schema_migrations
    ADD CONSTRAINT schema_migrations_pkey PRIMARY KEY (version);

CREATE UNIQUE INDEX index_notes_on_body ON public.notes USING btree (body);

CREATE INDEX index_notes_on_sample_id ON public.notes USING btree (sample_id);

CREATE TRIGGER keep BEFORE DELETE ON public.notes FOR EACH ROW EXECUTE FUNCTION public.keep_fn();

ALTER TABLE ONLY public.notes
    ADD CONSTRAINT fk_notes_sample_id FOREIGN KEY (sample_id) REFERENCES public.samples(id) ON DELETE CASCADE;

