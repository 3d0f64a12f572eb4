-- constrel schema, format 1, for postgres
-- Written from the database. Change it through migrations.

SET check_function_bodies = false;

CREATE OR REPLACE FUNCTION public.keep_fn()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$
BEGIN
  RAISE EXCEPTION USING ERRCODE = 'check_violation', MESSAGE = 'notes stay';
  RETURN CASE WHEN TG_OP = 'DELETE' THEN OLD ELSE NEW END;
END $function$;

CREATE SEQUENCE public.notes_id_seq AS bigint;

CREATE SEQUENCE public.samples_id_seq AS bigint;

CREATE TABLE public.notes (
  id bigint DEFAULT nextval('public.notes_id_seq'::regclass) NOT NULL,
  sample_id bigint,
  body character varying(80) DEFAULT 'none'::character varying,
  created_at timestamp(6) without time zone NOT NULL,
  updated_at timestamp(6) without time zone NOT NULL
);

CREATE TABLE public.samples (
  id bigint DEFAULT nextval('public.samples_id_seq'::regclass) NOT NULL,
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

CREATE TABLE public.schema_migrations (
  version character varying NOT NULL
);

ALTER SEQUENCE public.notes_id_seq OWNED BY public.notes.id;

ALTER SEQUENCE public.samples_id_seq OWNED BY public.samples.id;

ALTER TABLE public.notes ADD CONSTRAINT chk_ac18573a CHECK (((body)::text <> ''::text));

ALTER TABLE ONLY public.notes ADD CONSTRAINT notes_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.samples ADD CONSTRAINT samples_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.schema_migrations ADD CONSTRAINT schema_migrations_pkey PRIMARY KEY (version);

CREATE UNIQUE INDEX index_notes_on_body ON public.notes USING btree (body);

CREATE INDEX index_notes_on_sample_id ON public.notes USING btree (sample_id);

CREATE VIEW public.bodies AS
 SELECT notes.body
   FROM public.notes;

ALTER TABLE public.notes ADD CONSTRAINT fk_notes_sample_id FOREIGN KEY (sample_id) REFERENCES public.samples(id) ON DELETE CASCADE;

CREATE TRIGGER keep BEFORE DELETE ON public.notes FOR EACH ROW EXECUTE FUNCTION public.keep_fn();

RESET check_function_bodies;

INSERT INTO "schema_migrations" ("version") VALUES ('20260101000000');
INSERT INTO "schema_migrations" ("version") VALUES ('20260102000000');
-- end of schema
