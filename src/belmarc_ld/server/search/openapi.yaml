# The JSON routes. openapi.py adds the title, the address, the examples, the types of heading and
# the keys of Node. Objects stay open, since members may be added.
openapi: 3.1.0
info:
  description: Read-only, without keys, and open to pages of any origin.

paths:
  /search:
    get:
      operationId: search
      summary: Find headings
      parameters:
        - $ref: '#/components/parameters/q'
        - $ref: '#/components/parameters/type'
        - $ref: '#/components/parameters/scheme'
        - $ref: '#/components/parameters/source'
        - $ref: '#/components/parameters/lang'
        - $ref: '#/components/parameters/from'
        - $ref: '#/components/parameters/to'
        - $ref: '#/components/parameters/under'
        - $ref: '#/components/parameters/offset'
        - name: limit
          in: query
          allowEmptyValue: true
          description: 100 are given at most.
          schema: {type: integer, minimum: 0, default: 20}
      responses:
        '200':
          description: The answer.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Results'}
            text/html: {}
        '400': {$ref: '#/components/responses/BadRequest'}
        '503': {$ref: '#/components/responses/Unreadable'}

  /suggest:
    get:
      operationId: suggest
      summary: Complete what is typed
      parameters:
        - $ref: '#/components/parameters/q'
        - $ref: '#/components/parameters/type'
        - $ref: '#/components/parameters/scheme'
        - $ref: '#/components/parameters/source'
        - $ref: '#/components/parameters/lang'
        - $ref: '#/components/parameters/from'
        - $ref: '#/components/parameters/to'
        - $ref: '#/components/parameters/under'
        - $ref: '#/components/parameters/offset'
        - name: limit
          in: query
          allowEmptyValue: true
          description: 100 are given at most.
          schema: {type: integer, minimum: 0, default: 10}
      responses:
        '200':
          description: The answer.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Results'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '503': {$ref: '#/components/responses/Unreadable'}

  /label/{text}:
    get:
      operationId: label
      summary: Go to a heading by its label
      parameters:
        - $ref: '#/components/parameters/text'
        - $ref: '#/components/parameters/type'
        - $ref: '#/components/parameters/scheme'
        - $ref: '#/components/parameters/source'
        - $ref: '#/components/parameters/lang'
      responses:
        '300':
          description: Several have it.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Results'}
            text/html: {}
        '303':
          description: The one that has it.
          headers:
            Location:
              required: true
              schema: {type: string}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unreadable'}

  /reconcile:
    get:
      operationId: reconciliationManifest
      summary: The service's manifest; with queries or extend, the same as a POST
      parameters:
        - name: queries
          in: query
          description: A batch of queries. JSON, as the Reconciliation API 0.2 defines it.
          schema: {$ref: '#/components/schemas/QueryBatch'}
        - name: extend
          in: query
          description: Values to fetch. JSON, as the Reconciliation API 0.2 defines it.
          schema: {$ref: '#/components/schemas/ExtensionQuery'}
        - $ref: '#/components/parameters/type'
        - $ref: '#/components/parameters/scheme'
        - $ref: '#/components/parameters/source'
        - $ref: '#/components/parameters/lang'
      responses:
        '200':
          description: The answer.
          content:
            application/json:
              schema:
                anyOf:
                  - $ref: '#/components/schemas/Manifest'
                  - $ref: '#/components/schemas/Candidates'
                  - $ref: '#/components/schemas/Extension'
        '400': {$ref: '#/components/responses/BadRequest'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '503': {$ref: '#/components/responses/Unreadable'}
    post:
      operationId: reconcile
      summary: Reconcile names, or fetch values
      parameters:
        - $ref: '#/components/parameters/type'
        - $ref: '#/components/parameters/scheme'
        - $ref: '#/components/parameters/source'
        - $ref: '#/components/parameters/lang'
      responses:
        '200':
          description: The answer.
          content:
            application/json:
              schema:
                anyOf:
                  - $ref: '#/components/schemas/Candidates'
                  - $ref: '#/components/schemas/Extension'
        '400': {$ref: '#/components/responses/BadRequest'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '503': {$ref: '#/components/responses/Unreadable'}
      requestBody:
        required: true
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              properties:
                queries: {$ref: '#/components/schemas/QueryBatch'}
                extend: {$ref: '#/components/schemas/ExtensionQuery'}
              anyOf:
                - required: [queries]
                - required: [extend]

  /reconcile/suggest/entity:
    get:
      operationId: suggestEntity
      summary: Complete the name or id of the entity
      parameters:
        - $ref: '#/components/parameters/prefix'
        - $ref: '#/components/parameters/cursor'
        - $ref: '#/components/parameters/type'
      responses:
        '200':
          description: The answer.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Suggestions'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '503': {$ref: '#/components/responses/Unreadable'}

  /reconcile/suggest/type:
    get:
      operationId: suggestType
      summary: Complete the name or id of the type
      parameters:
        - $ref: '#/components/parameters/prefix'
        - $ref: '#/components/parameters/cursor'
      responses:
        '200':
          description: The answer.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Suggestions'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '503': {$ref: '#/components/responses/Unreadable'}

  /reconcile/suggest/property:
    get:
      operationId: suggestProperty
      summary: Complete the name or id of the property
      parameters:
        - $ref: '#/components/parameters/prefix'
        - $ref: '#/components/parameters/cursor'
      responses:
        '200':
          description: The answer.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Suggestions'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '503': {$ref: '#/components/responses/Unreadable'}

  /reconcile/properties:
    get:
      operationId: proposeProperties
      summary: What can be fetched
      parameters:
        - $ref: '#/components/parameters/type'
        - name: limit
          in: query
          allowEmptyValue: true
          description: How many to give.
          schema: {type: integer, minimum: 0}
      responses:
        '200':
          description: The answer.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Proposals'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '503': {$ref: '#/components/responses/Unreadable'}

  /doc/{id}.jsonld:
    get:
      operationId: document
      summary: A heading as JSON-LD
      parameters:
        - $ref: '#/components/parameters/id'
      responses:
        '200':
          description: The answer.
          content:
            application/ld+json:
              schema: {$ref: '#/components/schemas/Document'}
        '301':
          description: The record that has taken this id over.
          headers:
            Location:
              required: true
              schema: {type: string}
        '304': {$ref: '#/components/responses/Unchanged'}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unreadable'}

  /changes:
    get:
      operationId: changes
      summary: The change feed
      responses:
        '200':
          description: The answer.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Changes'}
            application/ld+json:
              schema: {$ref: '#/components/schemas/Changes'}
            application/activity+json:
              schema: {$ref: '#/components/schemas/Changes'}
        '304': {$ref: '#/components/responses/Unchanged'}
        '503': {$ref: '#/components/responses/Unreadable'}

  /changes/{number}:
    get:
      operationId: changesPage
      summary: A page of the change feed
      parameters:
        - name: number
          in: path
          description: The oldest page is 1.
          schema: {type: integer, minimum: 1}
          example: 1
          required: true
      responses:
        '200':
          description: The answer.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ChangesPage'}
            application/ld+json:
              schema: {$ref: '#/components/schemas/ChangesPage'}
            application/activity+json:
              schema: {$ref: '#/components/schemas/ChangesPage'}
        '304': {$ref: '#/components/responses/Unchanged'}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unreadable'}

  /dumps/:
    get:
      operationId: dumps
      summary: The downloads; JSON only when Accept asks for it
      responses:
        '200':
          description: The answer.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Dumps'}
            text/html: {}
        '406': {$ref: '#/components/responses/NotAcceptable'}
        '503': {$ref: '#/components/responses/Unreadable'}

  /health:
    get:
      operationId: health
      summary: The release that is served
      responses:
        '200':
          description: The answer.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Health'}
        '503': {$ref: '#/components/responses/Unreadable'}

  /openapi.json:
    get:
      operationId: openapi
      summary: This description
      responses:
        '200':
          description: The answer.
          content:
            application/json:
              schema: {type: object}
        '503': {$ref: '#/components/responses/Unreadable'}

components:
  parameters:
    q:
      name: q
      in: query
      description: Words or their beginnings in any order; an id; a URI.
      schema: {type: string}
    type:
      name: type
      in: query
      description: Only this MADS/RDF class, such as Topic or PersonalName.
      schema: {type: string}
    source:
      name: source
      in: query
      description: Only the headings of the partner with this code, or with `own` the library's.
      schema: {type: string}
    scheme:
      name: scheme
      in: query
      description: Only the scheme with this code.
      schema: {type: string}
    lang:
      name: lang
      in: query
      description: Only headings in this language, such as be.
      schema: {type: string}
    from:
      name: from
      in: query
      allowEmptyValue: true
      description: Only what lived, existed or was held in this year or later.
      schema: {type: integer, minimum: -9999, maximum: 9999}
    to:
      name: to
      in: query
      allowEmptyValue: true
      description: The same, in this year or earlier.
      schema: {type: integer, minimum: -9999, maximum: 9999}
    under:
      name: under
      in: query
      description: Only the heading with this id or URI, and those below it.
      schema: {type: string}
    offset:
      name: offset
      in: query
      allowEmptyValue: true
      description: How many to skip.
      schema: {type: integer, minimum: 0, maximum: 10000, default: 0}
    text:
      name: text
      in: path
      description: A whole heading or variant.
      schema: {type: string, minLength: 1}
      required: true
    prefix:
      name: prefix
      in: query
      description: What is typed so far.
      schema: {type: string}
    cursor:
      name: cursor
      in: query
      allowEmptyValue: true
      description: How many to skip.
      schema: {type: integer, minimum: 0, maximum: 10000, default: 0}
    id:
      name: id
      in: path
      description: The last segment of its URI.
      schema: {type: string, minLength: 1}
      required: true

  responses:
    BadRequest:
      description: A parameter cannot be understood.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
        text/html: {}
    Unreadable:
      description: The published data cannot be read.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
        text/html: {}
    NotFound:
      description: There is no such thing.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
        text/html: {}
    TooLarge:
      description: Too much is asked at once.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
        text/html: {}
    Unchanged: {description: The ETag in If-None-Match is still right.}
    NotAcceptable:
      description: No form of it is acceptable.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
        text/html: {}

  schemas:
    Problem:
      type: object
      required: [title, status, detail]
      properties:
        title: {type: string}
        status: {type: integer, minimum: 0}
        detail: {type: string}
      description: RFC 9457.
    Hit:
      type: object
      required: [uri, id, label, lang, type, matched, path, scope, scheme, form]
      properties:
        uri: {type: string, format: iri}
        id: {type: string, description: The record's 001.}
        label: {type: string}
        lang: {type: string, description: 'The label''s BCP 47 tag, or empty.'}
        type: {description: A MADS/RDF class.}
        matched:
          type: string
          description: The label, variant or id that was found.
        path: {type: string, description: The URI without the base.}
        scope:
          type: string
          description: The scope note, which tells homonyms apart, or empty.
        scheme: {type: string}
        source: {type: string, description: The code of the partner whose record it is.}
        form:
          enum: [authority, reference, explanatory, cited]
        deleted:
          const: true
          description: It is there if the heading is deleted.
        former:
          const: true
          description: It is there if `matched` is a label that the heading no longer has.
    Results:
      type: object
      required: [total, capped, results, near]
      properties:
        total: {type: integer, minimum: 0}
        capped:
          type: boolean
          description: Counting stopped at `total`; there are more.
        results:
          type: array
          items: {$ref: '#/components/schemas/Hit'}
        near:
          type: array
          items: {$ref: '#/components/schemas/Hit'}
          description: The closest headings, when nothing was found.
    Manifest:
      type: object
      required: [versions, name, identifierSpace, schemaSpace, batchSize, defaultTypes, view, preview,
        suggest, extend]
      properties:
        versions:
          type: array
          items: {type: string}
        name: {type: string}
        identifierSpace: {type: string, format: iri}
        schemaSpace: {type: string, format: iri}
        batchSize: {type: integer, minimum: 0}
        defaultTypes:
          type: array
          items: {$ref: '#/components/schemas/Named'}
        view:
          type: object
          required: [url]
          properties:
            url: {type: string}
        preview:
          type: object
          required: [url, width, height]
          properties:
            url: {type: string}
            width: {type: integer, minimum: 0}
            height: {type: integer, minimum: 0}
        suggest:
          type: object
          additionalProperties: {$ref: '#/components/schemas/Service'}
        extend:
          type: object
          required: [propose_properties]
          properties:
            propose_properties: {$ref: '#/components/schemas/Service'}
        documentation: {type: string, format: iri}
        serviceVersion: {type: string}
    Candidate:
      type: object
      required: [id, name, description, type, score, match, features]
      properties:
        id: {type: string}
        name: {type: string}
        description: {type: string}
        type:
          type: array
          items: {$ref: '#/components/schemas/Named'}
        score: {type: number, minimum: 0, maximum: 100}
        match:
          type: boolean
          description: True only for the one heading that the query names.
        features:
          type: array
          items:
            type: object
            required: [id, value]
            properties:
              id: {type: string}
              value:
                type: [number, boolean]
    Candidates:
      type: object
      additionalProperties:
        type: object
        required: [result]
        properties:
          result:
            type: array
            items: {$ref: '#/components/schemas/Candidate'}
    Extension:
      type: object
      required: [meta, rows]
      properties:
        meta:
          type: array
          items: {$ref: '#/components/schemas/Named'}
        rows:
          type: object
          additionalProperties:
            type: object
            additionalProperties:
              type: array
              items: {$ref: '#/components/schemas/Cell'}
          description: By entity, then by property.
    Cell:
      oneOf:
        - type: object
          required: [str]
          properties:
            str: {type: string}
        - type: object
          required: [date]
          properties:
            date: {type: string}
        - $ref: '#/components/schemas/Named'
    Suggestions:
      type: object
      required: [result]
      properties:
        result:
          type: array
          items:
            type: object
            required: [id, name]
            properties:
              id: {type: string}
              name: {type: string}
              description: {type: string}
              notable:
                type: array
                items: {$ref: '#/components/schemas/Named'}
    Proposals:
      type: object
      required: [type, limit, properties]
      properties:
        type: {type: string}
        limit: {type: integer, minimum: 0}
        properties:
          type: array
          items: {$ref: '#/components/schemas/Named'}
    Health:
      type: object
      required: [status, release, created, triples, headings, references, deleted, cited, works]
      properties:
        status: {const: ok}
        release: {type: string}
        created: {type: string, format: date-time}
        triples: {type: integer, minimum: 0}
        headings: {type: integer, minimum: 0}
        references: {type: integer, minimum: 0}
        deleted: {type: integer, minimum: 0}
        cited: {type: integer, minimum: 0}
        works: {type: integer, minimum: 0}
        held: {type: integer, minimum: 0, description: 'Records that wait for a decision.'}
    Dump:
      type: object
      required: [name, content, scheme, format, media_type, size, sha256, url, release_url]
      properties:
        name: {type: string}
        content: {type: string}
        scheme: {type: string}
        format: {type: string}
        media_type: {type: string}
        size: {type: integer, minimum: 0, description: 'In bytes, gzipped.'}
        sha256: {type: string, pattern: '^[0-9a-f]{64}$'}
        url:
          type: string
          format: iri
          description: Always that of the latest release.
        release_url:
          type: string
          format: iri
          description: That of this release.
    Dumps:
      type: object
      required: [release, created, dumps]
      properties:
        release: {type: string}
        created: {type: string, format: date-time}
        dumps:
          type: array
          items: {$ref: '#/components/schemas/Dump'}
    Changes:
      type: object
      required: ['@context', id, summary, totalItems, type, url, first, last]
      properties:
        '@context':
          type: array
          items: {type: string, format: iri}
        id: {type: string, format: iri}
        summary: {type: string}
        totalItems: {type: integer, minimum: 0}
        type: {const: OrderedCollection}
        url: {type: string, format: iri}
        first: {$ref: '#/components/schemas/Link'}
        last: {$ref: '#/components/schemas/Link'}
    ChangesPage:
      type: object
      required: ['@context', id, summary, totalItems, type, partOf, attachment, orderedItems]
      properties:
        '@context':
          type: array
          items: {type: string, format: iri}
        id: {type: string, format: iri}
        summary: {type: string}
        totalItems: {type: integer, minimum: 0}
        type: {const: OrderedCollectionPage}
        partOf: {$ref: '#/components/schemas/Link'}
        attachment:
          type: array
          items:
            type: object
            required: [name, mediaType, href]
            properties:
              name: {type: string}
              mediaType: {type: string}
              href: {type: string, format: iri}
        orderedItems:
          type: array
          items: {$ref: '#/components/schemas/Activity'}
        prev: {$ref: '#/components/schemas/Link'}
        next: {$ref: '#/components/schemas/Link'}
    Activity:
      type: object
      required: [type, published, summary, object]
      properties:
        type: {type: string, description: 'Add, Remove, Create, Update, Deprecate or Delete.'}
        published: {type: string, format: date-time}
        summary: {type: string}
        object:
          type: object
          required: [id, type, updated]
          properties:
            id: {type: string, format: iri}
            type: {type: string, format: iri}
            updated: {type: string, format: date-time}
    Node:
      type: object
      required: []
      properties:
        id: {type: string, format: iri}
        type:
          type: array
          items: {type: string}
    Document:
      allOf:
        - $ref: '#/components/schemas/Node'
        - type: object
          required: [id, '@context']
          properties:
            id: {type: string, format: iri}
            '@context': {type: object}
    QueryBatch:
      type: string
      description: A batch of queries. JSON, as the Reconciliation API 0.2 defines it.
    ExtensionQuery:
      type: string
      description: Values to fetch. JSON, as the Reconciliation API 0.2 defines it.
    Named:
      type: object
      required: [id, name]
      properties:
        id: {type: string}
        name: {type: string}
    Link:
      type: object
      required: [id, type]
      properties:
        id: {type: string, format: iri}
        type: {type: string}
    Service:
      type: object
      required: [service_url, service_path]
      properties:
        service_url: {type: string, format: iri}
        service_path: {type: string}

# The schema of a JSON-LD key of Node, by the Shape of its property. This part is not served.
x-shapes:
  TEXT: {type: string}
  FLAG: {type: boolean}
  TEXTS:
    type: array
    items: {type: string}
  URIS:
    type: array
    items: {type: string, format: iri}
  NAME:
    type: object
    additionalProperties: {type: string}
  NAMES:
    type: object
    additionalProperties:
      type: array
      items: {type: string}
  NODES:
    type: array
    items: {$ref: '#/components/schemas/Node'}
  LIST:
    type: array
    items: {$ref: '#/components/schemas/Node'}
